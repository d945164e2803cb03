"""Integrals and roots, which know nothing of trials. Nothing here is public."""
