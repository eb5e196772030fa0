import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

/** A bare connection to a test's server, for what fetch would tidy up or refuse to send. */
export function dial(url) {
  const { hostname, port } = new URL(url);
  const socket = connect(Number(port), hostname).setEncoding('latin1');
  let received = '';
  socket.on('data', (text) => (received += text));
  // The server may close while the rest of a refused request is on its way.
  socket.on('error', () => undefined);
  const answer = new Promise((resolve) => socket.on('close', () => resolve(parse(received))));
  return { socket, answer };
}

/** Sends text as it is, and gives the answer once the server has closed the connection. */
export function sendRaw(url, text) {
  const { socket, answer } = dial(url);
  socket.write(text, 'latin1');
  return answer;
}

export function head(method, target, headers = {}) {
  const lines = Object.entries({ host: 'localhost', connection: 'close', ...headers });
  return `${method} ${target} HTTP/1.1\r\n${lines.map((line) => `${line.join(': ')}\r\n`).join('')}\r\n`;
}

export async function eventually(find) {
  for (let tries = 0; tries < 1000; tries++) {
    const found = await find();
    if (found) return found;
    await sleep(20);
  }
  throw new Error(`It never came true: ${find}`);
}

function parse(received) {
  const [top, ...rest] = received.split('\r\n\r\n');
  const [statusLine, ...lines] = top.split('\r\n');
  const headers = Object.fromEntries(
    lines
      .map((line) => /^(.*?): (.*)/.exec(line))
      .map(([, name, value]) => [name.toLowerCase(), value]),
  );
  const text = rest.join('\r\n\r\n');
  const isProblem = text !== '' && headers['content-type']?.includes('problem+json');
  return {
    status: Number(statusLine.split(' ')[1]),
    headers,
    text,
    body: isProblem ? JSON.parse(text) : undefined,
  };
}
