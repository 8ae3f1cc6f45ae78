import json
import os
import sys
from pathlib import Path

files = sorted(str(file) for file in Path(sys.argv[1]).glob("*.txt"))
Path(os.environ["SLUICE_OUTPUT"]).write_text(json.dumps({"files": files}))
