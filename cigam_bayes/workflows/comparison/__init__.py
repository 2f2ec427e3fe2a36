"""Does another model do better?"""
