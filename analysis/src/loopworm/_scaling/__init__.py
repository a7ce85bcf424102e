"""What finite-size scaling says about each single observable."""
