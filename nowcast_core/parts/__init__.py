"""The target's parts: sectors, expenditure or groups of prices, reconciled to its forecast."""
