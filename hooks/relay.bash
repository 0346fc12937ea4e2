# Hands a hook's payload to the session's MCP server, which saves a start of Node. src/mcp/relay.ts is the other end.
# Without a quick and whole answer, the hook runs in Node as usual.
hook=$1 servers=$2 program=${0%/*}/$1

run_node() { command -v node >/dev/null || exit 0; exec node "$program"; }

# Bash 3, as on macOS, reads a byte at a time and waits only for whole seconds.
if ((BASH_VERSINFO[0] > 3)); then
  to_end=(-N 2147483647) for_proof=(-N 37 -t 0.1)
  # A time limit costs two system calls for each byte. The answer needs none, as it was written along with its size.
  read_answer() { LC_ALL=C read -r -N "$size" answer; }
else
  to_end=(-d '') for_proof=(-t 1)
  read_answer() { local LC_ALL=C; IFS= read -r -d '' -t 1 answer; ((${#answer} == size)); }
fi

# This session's own server has the same parent. Failing that, any in this project will do.
connect() {
  for file in "$servers/$PPID"-* "$servers"/*; do
    [[ -s $file && -O $file ]] || continue
    { read -r port greeting proof; IFS= read -r plugin; IFS= read -r root; } <"$file" || continue
    [[ $plugin -ef $CLAUDE_PLUGIN_ROOT ]] || continue
    [[ $file == "$servers/$PPID"-* || ${CLAUDE_PROJECT_DIR:-$PWD} -ef $root ]] || continue
    # Whoever holds the port gets the payload only after proving that they wrote this file.
    exec 3<>"/dev/tcp/127.0.0.1/$port" && printf '%s\0' "$greeting" >&3 &&
      read -r "${for_proof[@]}" answer <&3 && [[ ${answer%$'\n'} == "$proof" ]] && return
    # Later hooks pass this server over. If it was only busy, it writes its file again.
    : >"$file"
    exec 3<&-
    return 1
  done
  return 1
}

trap '' PIPE
connect 2>/dev/null || run_node

IFS= read -r "${to_end[@]}" payload
run=$$-$RANDOM$RANDOM
# A larger payload might not fit the socket's buffer, and a server that hangs would then block the write.
if ((${#payload} < 30000)); then
  printf '%s\0' "$hook" "$run" "$HOME" "$CLAUDE_PROJECT_DIR" "$CLAUDE_CONFIG_DIR" "$AI_AGENT" "${payload%$'\n'}" >&3 2>/dev/null
  if { read -r -t 1 size && { ((size == 0)) || { read_answer && printf %s "$answer"; }; }; } <&3 2>/dev/null; then
    exit 0
  fi
  # The model will never see what the server noted as sent in that run.
  export HEED_LOST_RUN=$run
fi
exec 3<&-
printf %s "$payload" | run_node
