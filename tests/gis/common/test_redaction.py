import pytest

from ordinal_paths.gis.common.redaction import redact_secrets


@pytest.mark.parametrize(
    ("address", "shown"),
    [
        ("user=ann password='open sesame' table=a", "user=ann password=*** table=a"),
        (r"password='it\'s' table=a", "password=*** table=a"),
        (r"'user=ann password=\'open sesame\' table=a'", "'user=ann password=*** table=a'"),
        ('"PG:dbname=gis password=sesame" is gone', '"PG:dbname=gis password=***" is gone'),
        ("MSSQL:uid=ann;PWD={open;sesame};database=gis", "MSSQL:uid=ann;PWD=***;database=gis"),
        ("postgresql://ann:open@ses/ame@db/gis is gone", "postgresql://ann:***@db/gis is gone"),
        ("postgresql://db/gis?password=sesame&user=a", "postgresql://db/gis?password=***&user=a"),
        ("/vsicurl/https://h/a.tif?sv=1&sig=sesame", "/vsicurl/https://h/a.tif?sv=1&sig=***"),
        ("https://h/a?X-Amz-Signature=sesame&a=1", "https://h/a?X-Amz-Signature=***&a=1"),
        ("password=sesame&url=https://h/wcs", "password=***"),
        ("OCI:ann/sesame@gis", "OCI:ann/***@gis"),
    ],
)
def test_secrets_become_stars(address, shown):
    assert redact_secrets(address) == shown


@pytest.mark.parametrize(
    "text", ["key='id' table=a", "https://h:8080/a.tif", "C:/passwords/a.gpkg|layername=token"]
)
def test_anything_else_stays(text):
    assert redact_secrets(text) == text
