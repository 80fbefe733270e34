"""From flags or a TOML file to a list of cases."""
