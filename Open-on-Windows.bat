@echo off
rem Double-click this file to open the workbook on Windows.
setlocal
set PYTHONHOME=
set PYTHONPATH=
if not exist "%~dp0start.py" (
    echo Extract the whole ZIP first: right-click it and choose Extract All.
    echo Then double-click this file in the new folder.
    pause
    exit /b 1
)

rem Each is tried, since "python" may be an old one, or only a link to the Microsoft Store.
set FOUND=
call :try py -3
call :try python
call :try python3
for /d %%D in ("%LOCALAPPDATA%\Programs\Python\Python3*") do call :try "%%~D\python.exe"
if not defined FOUND (
    echo The workbook needs Python 3.11 or later, and none was found.
    echo Install it from https://www.python.org/downloads/ and double-click this file again.
    pause
    exit /b 1
)

%FOUND% "%~dp0start.py" %*
set STATUS=%ERRORLEVEL%
if not %STATUS%==0 pause
exit /b %STATUS%

:try
if defined FOUND exit /b
call %* -c "import sys; sys.exit(sys.version_info < (3, 11))" >nul 2>nul
if %ERRORLEVEL%==0 set FOUND=%*
exit /b
