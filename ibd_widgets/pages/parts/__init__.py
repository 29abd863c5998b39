"""What every page is made of: controls, panels, the code behind them, and errors as sentences."""
