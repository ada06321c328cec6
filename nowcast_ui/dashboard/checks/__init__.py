"""The checks under the headline, with their remedies."""
