from xlalm.cli import main

main()
