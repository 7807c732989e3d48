"""The routes to stationary statistics. Each checks its own digits, or declines."""
