// A CURLOPT_SOCKOPTFUNCTION that only notes the socket, and so needs no JavaScript and no change of thread:
//
//   int callback(int *data, curl_socket_t fd) { *data = fd; return CURL_SOCKOPT_OK; }
import { type Code, placeOnce } from './machine-code.ts';

const CATCH: Code = {
  x64: [
    'f30f1efa', // endbr64
    '8937', // mov [rdi], esi
    '31c0', // xor eax, eax
    'c3', // ret
  ],
  arm64: [
    'b9000001', // str w1, [x0]
    '52800000', // mov w0, #0
    'd65f03c0', // ret
  ],
};

export const socketCatcher = placeOnce(CATCH);
