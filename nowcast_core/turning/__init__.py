"""Stochastic growth with turning points (Vorontsovskiy and Vyunenko 2021). Experimental."""
