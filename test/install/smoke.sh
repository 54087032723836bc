# Run in a sandbox with TLS. Each command needs another part of the package: a process, a thread, an asset, a
# native module or a dependency outside the bundle.
set -eu
export NATS_TIMEOUT=1m
nats -s "$NATS_SYS_URL" audit gather -o capture.zip --no-server-profiles
nats audit analyze capture.zip --fail-on=never --html report.html --json >analysis.json
natsops account tls --json >tls.json
nats bench pubsub bench.a --msgs 1000 --threads 2 --json >bench.json
natsops completion zsh >completion.zsh
