// Reading the user's files, and asking the server.

const [BODY_BYTES] = embedded("limit");
const GZIP = [0x1f, 0x8b];

/** {proteins, warnings}. It throws an Error whose message is for the user. */
async function ask(question) {
  const request = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(question) };
  const response = await fetch("api/view", request).catch(() => {
    throw new Error("The server does not answer. Is tmpredict serve still running?");
  });
  const answer = await response.json().catch(() => ({ error: response.statusText }));
  if (!response.ok) throw new Error(answer.error);
  const proteins = readProteins(answer.blocks, answer.shapes);
  return { ...answer, proteins: proteins.map((protein, index) => ({ ...protein, commands: answer.commands[index] })) };
}

/** The text of a file, which may be gzipped, or UTF-16 as Windows writes it. */
async function textOf(file) {
  const head = new Uint8Array(await file.slice(0, 2).arrayBuffer());
  const isGzipped = GZIP.every((byte, at) => head[at] === byte);
  const bytes = isGzipped ? file.stream().pipeThrough(new DecompressionStream("gzip")) : file.stream();
  const encoding = { 0xff: "utf-16le", 0xfe: "utf-16be" }[head[0]] ?? "utf-8";
  const reader = bytes.pipeThrough(new TextDecoderStream(encoding)).getReader();
  let text = "";
  for (;;) {
    const { done, value } = await reader.read().catch(() => {
      throw new Error(`${file.name} cannot be read, or is damaged.`);
    });
    if (done) return text;
    text += value;
    if (text.includes("\0")) throw new Error(`${file.name} is not text. Save it as FASTA, or use the command line.`);
    if (text.length > BODY_BYTES) {
      throw new Error(`${file.name} has over ${grouped(BODY_BYTES)} bytes. For a proteome, use tmpredict report.`);
    }
  }
}
