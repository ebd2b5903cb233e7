const NEWLINE = 0x0a;

/** A listener for a stream's data that gives each whole line as bytes. `readline` would decode and search them all. */
export function splitLines(onLine: (line: Buffer) => void): (data: Buffer) => void {
  const begun: Buffer[] = [];
  return (data) => {
    let from = 0;
    for (let end = data.indexOf(NEWLINE); end >= 0; end = data.indexOf(NEWLINE, from)) {
      const piece = data.subarray(from, end);
      onLine(begun.length > 0 ? Buffer.concat([...begun.splice(0), piece]) : piece);
      from = end + 1;
    }
    if (from < data.length) begun.push(data.subarray(from));
  };
}
