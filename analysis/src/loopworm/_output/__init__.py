"""Results to tables, figures, the report and the next campaign."""
