"""Is there a core at all?"""
