"""Tests the error bars of the joint fit where the answers are known. It is not installed."""
