from browser import tab, visit

__all__ = ["tab", "visit"]
