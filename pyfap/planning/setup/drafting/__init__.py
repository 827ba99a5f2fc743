"""From what was recognised to a spectrum, rules and the text of a project."""
