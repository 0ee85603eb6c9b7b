"""Zips, sheets and cells: reads and changes Excel files, and knows nothing of planning."""

import re

# No cell can hold these characters, so they are written as spaces.
NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# How the name of each picture of ours begins. Any other picture on a tab of ours is the user's.
PICTURE_NAME = "mdvrp_xl_picture_"
