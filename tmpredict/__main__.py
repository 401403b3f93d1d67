from tmpredict.cli.main import main

main()
