#!/bin/sh
# Install or upgrade xlalm on macOS or Linux:  sh install.sh [FOLDER, WHEEL or URL] [--lang en|fr]
here=$(dirname "$0")

for python in ${XLALM_PYTHON:+"$XLALM_PYTHON"} python3 python3.14 python3.13 python3.12 python3.11 \
    /opt/homebrew/bin/python3 /Library/Frameworks/Python.framework/Versions/Current/bin/python3; do
    if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' >/dev/null 2>&1; then
        exec "$python" -I "$here/bootstrap.py" "$@"
    fi
done

echo "xlalm needs Python 3.11 or later. Get it from https://www.python.org/downloads/ and run this again." >&2
echo "xlalm exige Python 3.11 ou plus. Obtenez-le sur https://www.python.org/downloads/ et relancez." >&2
exit 1
