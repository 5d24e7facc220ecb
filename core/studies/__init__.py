"""The paper's random landscapes (`landscapes.py`), and its experiments (`experiment.py`)."""
