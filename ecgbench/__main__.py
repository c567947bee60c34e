import sys

from ecgbench.cli.main import console

if __name__ == "__main__":
    sys.exit(console())
