# Sourced by the scripts that try sll as a user would, in crates outside the checkout.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# new_crate NAME EDITION DEPENDENCY: makes an empty crate, and enters it.
new_crate() {
  mkdir -p "$work/$1/src"
  cd "$work/$1"
  printf '[package]\nname = "user"\nedition = "%s"\n\n[workspace]\n\n[dependencies]\n%s\n' "$2" "$3" >Cargo.toml
  # The versions that the project is tested with, so that a new release elsewhere fails nothing here.
  cp "$root/Cargo.lock" .
}

fail() {
  echo "FAILED: $*" >&2
  exit 1
}
