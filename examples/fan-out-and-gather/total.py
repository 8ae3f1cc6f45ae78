import json
import sys

counts = json.loads(sys.argv[1])
print(f"{len(counts)} files, {sum(count['words'] for count in counts)} words")
print("The longest is", max(counts, key=lambda count: count["words"])["file"])
