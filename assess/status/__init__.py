"""Judges a stock's size and fishing pressure. Every verdict that anyone reads is made here."""
