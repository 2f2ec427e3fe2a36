"""How many layers, and where do they end?"""
