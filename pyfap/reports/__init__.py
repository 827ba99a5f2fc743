"""What people look at and hand on."""
