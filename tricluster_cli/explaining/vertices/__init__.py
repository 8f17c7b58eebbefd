"""What a user's table says of a result's vertices: their names, places and known classes.

tables (the rows that matter) -> columns (which belong to which id) -> details (one frame for each side)
"""
