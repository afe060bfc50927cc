#!/bin/sh
# Double-click this file to open the workbook on macOS. On Linux, run it from a terminal.
unset PYTHONHOME PYTHONPATH

# Each is tried, since the python3 that comes with macOS is too old.
for python in python3 python3.15 python3.14 python3.13 python3.12 python3.11 python \
    /Library/Frameworks/Python.framework/Versions/Current/bin/python3 /opt/homebrew/bin/python3; do
    if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
        exec "$python" "$(dirname "$0")/start.py" "$@"
    fi
done
echo "The workbook needs Python 3.11 or later, and none was found."
echo "Install it from https://www.python.org/downloads/ and double-click this file again."
exit 1
