"""Radio links, as in the CALMA project. They map onto partial constraint satisfaction."""
