"""Install or upgrade xlalm in a private environment. The scripts beside this file run it.

It uses the standard library alone.
"""

import argparse
import os
import subprocess
import sys
import venv
from pathlib import Path

ENVIRONMENT = Path.home() / ".xlalm" / "environment"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
IS_SOUND = "import pip, sys; sys.exit('windowsapps' in sys.base_prefix.lower())"
CLOSE_EXCEL = "Close Excel, then run this again.\nFermez Excel, puis relancez ce script."
NO_ENVIRONMENT = (
    "Python cannot make an environment ({0}). On Debian or Ubuntu, install python3-venv.\n"
    "Python ne peut créer d'environnement ({0}). Sur Debian ou Ubuntu, installez python3-venv."
)
NOT_INSTALLED = (
    "The installation failed: see above. It needs the Internet, or your firm's proxy in HTTPS_PROXY. "
    "Unzip the whole xlalm folder before you run the script.\n"
    "L'installation a échoué : voir ci-dessus. Elle exige Internet, ou le serveur mandataire de votre "
    "entreprise dans HTTPS_PROXY. Décompressez tout le dossier xlalm avant de lancer le script."
)


def python(*arguments: str, quiet: bool = False) -> bool:
    """Run the environment's Python, and say whether it succeeded."""
    try:
        command = [str(PYTHON), "-E", "-P", *arguments]
        return subprocess.run(command, capture_output=quiet, check=False).returncode == 0
    except OSError:
        return False


def require_excel_closed() -> None:
    """Windows locks the libraries that Excel has loaded, and an upgrade would stop half done."""
    for library in ENVIRONMENT.glob("xlwings*.dll"):
        try:
            library.open("r+b").close()
        except OSError:
            sys.exit(CLOSE_EXCEL)


def make_environment() -> None:
    """An environment whose Python has been removed, or is the Microsoft Store's, is made anew."""
    if python("-c", IS_SOUND, quiet=True):
        return
    try:
        venv.create(ENVIRONMENT, clear=True, with_pip=True, symlinks=os.name != "nt")
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(NO_ENVIRONMENT.format(error))


def main() -> None:
    parser = argparse.ArgumentParser(description="Install or upgrade xlalm for this user.")
    parser.add_argument(
        "source",
        nargs="?",
        default=str(Path(__file__).resolve().parents[1]),
        help="xlalm's folder, wheel or URL; by default, the folder that holds this script's",
    )
    parser.add_argument("--lang", choices=["en", "fr"], help="the language of the ribbon")
    options = parser.parse_args()
    source = options.source
    if Path(source).exists():
        source = str(Path(source).resolve())
    elif "://" not in source:
        # pip would look the word up in an index, where it is not this project.
        parser.error(f"{source}: no such folder or file / dossier ou fichier introuvable")

    require_excel_closed()
    print(f"xlalm -> {ENVIRONMENT} ...", flush=True)
    make_environment()
    pip = ("-m", "pip", "install", "--quiet", "--disable-pip-version-check")
    # pip builds a folder every time, but keeps a wheel whose version it already has.
    if not python(*pip, source) or not (
        Path(source).is_dir() or python(*pip, "--force-reinstall", "--no-deps", source)
    ):
        sys.exit(NOT_INSTALLED)
    language = ("--lang", options.lang) if options.lang else ()
    sys.exit(0 if python("-m", "xlalm", "install", *language) else 1)


if __name__ == "__main__":
    main()
