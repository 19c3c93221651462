// Compiles models with the WebAssembly MiniZinc of the npm package `minizinc`.
// Reads {files, models} as JSON and writes, for each model, [code, messages, flatzinc].
// The package's node entry point only starts a native MiniZinc, so this hosts its browser worker.
const fs = require("fs");
const path = require("path");

const distribution = path.dirname(require.resolve("minizinc"));
const inPackage = (name) => path.join(distribution, name);

let deliver, finish, lastMessage;
globalThis.addEventListener = (_, listener) => (deliver = listener);
globalThis.postMessage = (message) => {
  if (message.type === "ready") finish(lastMessage);
  else lastMessage = message;
};
const ask = (data) =>
  new Promise((resolve) => {
    finish = resolve;
    deliver({ data });
  });

async function main() {
  const { files, models } = JSON.parse(fs.readFileSync(0, "utf8"));
  const worker = fs.readFileSync(inPackage("minizinc-worker.js"), "utf8");
  new Function("require", "__dirname", worker)(require, distribution);
  await ask({ wasmURL: inPackage("minizinc.wasm"), dataURL: inPackage("minizinc.data") });
  const results = [];
  for (const model of models) {
    const args = ["-c", "--solver", "share/pyfzn.msc", "--fzn", "model.fzn", model];
    args.push("-Werror", "--warn-non-authoritative-names");
    const reply = await ask({ files, args, outputFiles: ["model.fzn"] });
    const messages = [reply.stdout, reply.stderr].flat().filter((one) => one);
    const text = messages.length ? JSON.stringify(messages) : "";
    results.push([reply.code, text, reply.outputFiles?.["model.fzn"] ?? ""]);
  }
  // The worker leaves the compiler's last failure as the status of this process.
  process.exitCode = 0;
  process.stdout.write(JSON.stringify(results));
}

main();
