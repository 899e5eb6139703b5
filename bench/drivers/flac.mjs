// `node flac.mjs IN OUT`: converts a file twice in one process, and prints the CPU time of the second run, in ms.
import { Stretcher } from 'glissa';
import { processFile } from 'glissa/node';

const [input, output] = process.argv.slice(2);
const convert = () => processFile(input, output, (format) => new Stretcher(format));

await convert();
const before = process.cpuUsage();
await convert();
const { user, system } = process.cpuUsage(before);
console.log((user + system) / 1000);
