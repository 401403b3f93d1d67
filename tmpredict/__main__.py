import sys

try:
    from tmpredict.cli.main import main
except ImportError as error:
    sys.exit(f"tmpredict: error: {error}")

main()
