# What every tool shares. Sourced, not run.

set -euo pipefail

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
CACHE=${XDG_CACHE_HOME:-$HOME/.cache}/emberline
TARGET=${CARGO_TARGET_DIR:-$ROOT/target}
PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin

say() { printf '==> %s\n' "$*" >&2; }
fail() { printf 'error: %s\n' "$*" >&2; exit 1; }
has() { command -v "$1" >/dev/null; }

# cargo finds its configuration from the working directory, which a user's relative paths need left alone.
cargo_here() { (cd "$ROOT" && cargo "$@"); }

. "$ROOT/tools/lib/packages.sh"
. "$ROOT/tools/lib/shaderc.sh"
