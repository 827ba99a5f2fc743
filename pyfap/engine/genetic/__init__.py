"""What the genetic algorithms need from a problem and from a run."""
