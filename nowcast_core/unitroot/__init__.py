"""Unit-root tests of one series and of a panel."""
