"""Project files, rules, geometry and presets: tables in, problem out."""
