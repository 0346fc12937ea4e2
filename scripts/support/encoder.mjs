import os from 'node:os';
import path from 'node:path';

/** Turns the local encoder on in a sandbox and runs `heed index`. The download is kept between runs. */
export function indexWithEncoder(box) {
  box.write('../home/.config/heed/config.json', '{"embeddings": "local"}');
  box.env.XDG_CACHE_HOME = path.join(os.tmpdir(), 'heed-cache-encoder');
  // Fetching needs the network as the person has set it up.
  const network = Object.entries(process.env).filter(([name]) =>
    /proxy$|^HF_ENDPOINT$|^NODE_EXTRA_CA_CERTS$|^npm_config_registry$/i.test(name),
  );
  const env = { ...Object.fromEntries(network), npm_config_userconfig: path.join(os.homedir(), '.npmrc') };
  const result = JSON.parse(box.must(process.execPath, [box.bin, 'index', '--json'], { env }));
  if (result.warning) throw new Error(result.warning);
  return result;
}
