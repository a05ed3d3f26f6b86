"""Members, provisions, cash flows and their valuation."""
