@echo off
rem Install or upgrade xlalm on Windows, with no administrator. Double-click it, or type:
rem install.cmd [FOLDER, WHEEL or URL] [--lang fr]
setlocal
rem The Microsoft Store's Python writes to a private copy of AppData, which Excel never sees.
set "SUITABLE=import sys; sys.exit(sys.version_info < (3, 11) or sys.maxsize < 2**32 or 'windowsapps' in sys.base_prefix.lower())"

set PYTHON="%XLALM_PYTHON%"
if defined XLALM_PYTHON %PYTHON% -c "%SUITABLE%" >nul 2>&1 && goto found
set PYTHON=py -3
%PYTHON% -c "%SUITABLE%" >nul 2>&1 && goto found
set PYTHON=python
%PYTHON% -c "%SUITABLE%" >nul 2>&1 && goto found
for /d %%D in ("%LOCALAPPDATA%\Programs\Python\Python3*") do (
    set PYTHON="%%~D\python.exe"
    "%%~D\python.exe" -c "%SUITABLE%" >nul 2>&1 && goto found
)

echo xlalm needs 64-bit Python 3.11 or later, and not the Microsoft Store's.
echo Get it from https://www.python.org/downloads/
echo (installing it for yourself needs no administrator), then run this again.
echo xlalm exige Python 3.11 ou plus, en 64 bits, autre que celui du Microsoft Store.
echo Obtenez-le sur https://www.python.org/downloads/
echo (sans droits d'administrateur), puis relancez ce script.
pause
exit /b 1

:found
%PYTHON% -I "%~dp0bootstrap.py" %*
set STATUS=%errorlevel%
pause
exit /b %STATUS%
