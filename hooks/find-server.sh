# hooks.json sources this, with $hook set. If a heed server may be running, the relay takes over the call.
# It is POSIX and starts no process, so that it costs nothing where no server runs. `stateHome` has the same rules.
if [ -n "$HEED_STATE_DIR" ]; then servers=$HEED_STATE_DIR/servers
elif [ -n "$XDG_STATE_HOME" ]; then servers=$XDG_STATE_HOME/heed/servers
elif [ "$OS" = Windows_NT ]; then servers=$LOCALAPPDATA/heed/servers
elif [ -d /System/Library ]; then servers="$HOME/Library/Application Support/heed/servers"
else servers=$HOME/.local/state/heed/servers
fi
for server in "$servers"/*; do
  if [ -s "$server" ] && [ -z "$HEED_HOST" ] && command -v bash >/dev/null; then
    # With -p, bash reads none of the person's start-up files.
    exec bash --norc -p "$CLAUDE_PLUGIN_ROOT/hooks/relay.bash" "$hook" "$servers"
  fi
done
