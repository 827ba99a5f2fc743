from pyfap.cli import main

main()
