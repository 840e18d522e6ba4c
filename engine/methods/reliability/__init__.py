"""How likely is failure?"""
