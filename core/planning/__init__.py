"""A planner's jobs that take many searches: pairs, surfaces, trade-offs and options."""
