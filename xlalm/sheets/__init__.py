"""From cells to typed inputs, and from reports to cells. No actuarial code."""
