import type { Defect } from '../../model/results/defect.ts';
import type { KnownDefect } from '../known-defect.ts';
import { defect as callbackLenIsZero } from './callback-len-is-zero.ts';
import { defect as contMeansOpcode } from './cont-means-opcode.ts';
import { defect as controlFrameBreaksMessage } from './control-frame-breaks-message.ts';
import { defect as controlFrameSentAsFragment } from './control-frame-sent-as-fragment.ts';
import { defect as cutOffFrameEndsOk } from './cut-off-frame-ends-ok.ts';
import { defect as earlyBytesLostInRawRecv } from './early-bytes-lost-in-raw-recv.ts';
import { defect as emptyFrameIgnoresPause } from './empty-frame-ignores-pause.ts';
import { defect as emptyFrameInPartsNotSent } from './empty-frame-in-parts-not-sent.ts';
import { defect as emptyFramesDropped } from './empty-frames-dropped.ts';
import { defect as failedAllocationLosesPong } from './failed-allocation-loses-pong.ts';
import { defect as failedChunkComesAgain } from './failed-chunk-comes-again.ts';
import { defect as failedRecvLeaks } from './failed-recv-leaks.ts';
import { defect as failureInUnpauseIgnored } from './failure-in-unpause-ignored.ts';
import { defect as firstDecoderLosesTrack } from './first-decoder-loses-track.ts';
import { defect as fragmentSendFails } from './fragment-send-fails.ts';
import { defect as fragmentedControlAccepted } from './fragmented-control-accepted.ts';
import { defect as fragmentedControlSent } from './fragmented-control-sent.ts';
import { defect as idlePingGetsNoPong } from './idle-ping-gets-no-pong.ts';
import { defect as idleUploadHoldsBackPong } from './idle-upload-holds-back-pong.ts';
import { defect as interimResponseRefused } from './interim-response-refused.ts';
import { defect as interleavedMessageAccepted } from './interleaved-message-accepted.ts';
import { defect as largeBufferRepeatsRecord } from './large-buffer-repeats-record.ts';
import { defect as lastFragmentHasNoFlags } from './last-fragment-has-no-flags.ts';
import { defect as longControlAccepted } from './long-control-accepted.ts';
import { defect as longControlSent } from './long-control-sent.ts';
import { defect as longFirstPartHangs } from './long-first-part-hangs.ts';
import { defect as longLaterPartHangs } from './long-later-part-hangs.ts';
import { defect as oneMaskPerConnection } from './one-mask-per-connection.ts';
import { defect as outsidePauseIgnored } from './outside-pause-ignored.ts';
import { defect as overfilledFrameHangs } from './overfilled-frame-hangs.ts';
import { defect as ownHeaderSentTwice } from './own-header-sent-twice.ts';
import { defect as pauseAtLastReadSpins } from './pause-at-last-read-spins.ts';
import { defect as pauseHoldsBackPong } from './pause-holds-back-pong.ts';
import { defect as pauseIsAnError } from './pause-is-an-error.ts';
import { defect as pauseLosesDataBeforeError } from './pause-loses-data-before-error.ts';
import { defect as pauseLosesEmptyFrame } from './pause-loses-empty-frame.ts';
import { defect as pauseMergesFrames } from './pause-merges-frames.ts';
import { defect as pauseOutlivesTransfer } from './pause-outlives-transfer.ts';
import { defect as pauseWithInputSpins } from './pause-with-input-spins.ts';
import { defect as pausedTlsSpins } from './paused-tls-spins.ts';
import { defect as pingFailsRawRecv } from './ping-fails-raw-recv.ts';
import { defect as pongCorruptsSendFromLoop } from './pong-corrupts-send-from-loop.ts';
import { defect as pongCorruptsWaitingSend } from './pong-corrupts-waiting-send.ts';
import { defect as pongFrameInsideHalfSentFrame } from './pong-frame-inside-half-sent-frame.ts';
import { defect as pongInFullSocketCorrupts } from './pong-in-full-socket-corrupts.ts';
import { defect as pongInFullSocketFails } from './pong-in-full-socket-fails.ts';
import { defect as pongInFullSocketStaysCut } from './pong-in-full-socket-stays-cut.ts';
import { defect as pongInFullSocketWaits } from './pong-in-full-socket-waits.ts';
import { defect as pongInsideHalfSentFrame } from './pong-inside-half-sent-frame.ts';
import { defect as pongInsideUploadedFrame } from './pong-inside-uploaded-frame.ts';
import { defect as pongWaitsForNextFrame } from './pong-waits-for-next-frame.ts';
import { defect as pongsPileUp } from './pongs-pile-up.ts';
import { defect as proxyNotTunnelled } from './proxy-not-tunnelled.ts';
import { defect as rawRecvHidesPings } from './raw-recv-hides-pings.ts';
import { defect as rawSendCountsNothing } from './raw-send-counts-nothing.ts';
import { defect as rawSendFromLoopRefused } from './raw-send-from-loop-refused.ts';
import { defect as rawSendInCallbackIsShort } from './raw-send-in-callback-is-short.ts';
import { defect as receivingCorruptsWaitingUpload } from './receiving-corrupts-waiting-upload.ts';
import { defect as receivingRestartsWaitingSend } from './receiving-restarts-waiting-send.ts';
import { defect as recordInHeaderCallback } from './record-in-header-callback.ts';
import { defect as recordInProgressCallback } from './record-in-progress-callback.ts';
import { defect as recordInSiblingCallback } from './record-in-sibling-callback.ts';
import { defect as recvOverwritesBuffer } from './recv-overwrites-buffer.ts';
import { defect as repeatedSendCorrupts } from './repeated-send-corrupts.ts';
import { defect as reservedBitsAccepted } from './reserved-bits-accepted.ts';
import { defect as secondPauseFails } from './second-pause-fails.ts';
import { defect as sendAfterSplicedPongHangs } from './send-after-spliced-pong-hangs.ts';
import { defect as sendSpinsOnFullSocket } from './send-spins-on-full-socket.ts';
import { defect as sendWithoutConnectionCrashes } from './send-without-connection-crashes.ts';
import { defect as sentCountsHeader } from './sent-counts-header.ts';
import { defect as splitPing } from './split-ping.ts';
import { defect as strayLastFragmentAccepted } from './stray-last-fragment-accepted.ts';
import { defect as strayMiddleFragmentAccepted } from './stray-middle-fragment-accepted.ts';
import { defect as topBitLengthOverreads } from './top-bit-length-overreads.ts';
import { defect as unaskedExtensionAccepted } from './unasked-extension-accepted.ts';
import { defect as unsentPongBreaksSend } from './unsent-pong-breaks-send.ts';
import { defect as unsentPongPilesUpInput } from './unsent-pong-piles-up-input.ts';
import { defect as untypedLastFragmentKeepsMessageOpen } from './untyped-last-fragment-keeps-message-open.ts';
import { defect as uploadFrameHoldsBackPong } from './upload-frame-holds-back-pong.ts';
import { defect as wrongAcceptIgnored } from './wrong-accept-ignored.ts';
import { defect as wrongUpgradeAccepted } from './wrong-upgrade-accepted.ts';
import { defect as wsProxyIgnored } from './ws-proxy-ignored.ts';

/** Where two predict the same breach, the earlier is charged with it. */
export const KNOWN_DEFECTS: KnownDefect[] = [
  contMeansOpcode,
  largeBufferRepeatsRecord,
  pauseMergesFrames,
  recordInProgressCallback,
  recordInSiblingCallback,
  controlFrameBreaksMessage,
  emptyFramesDropped,
  pauseLosesEmptyFrame,
  emptyFrameIgnoresPause,
  secondPauseFails,
  failureInUnpauseIgnored,
  pauseLosesDataBeforeError,
  pongInsideHalfSentFrame,
  sendAfterSplicedPongHangs,
  overfilledFrameHangs,
  splitPing,
  idlePingGetsNoPong,
  failedAllocationLosesPong,
  pongWaitsForNextFrame,
  pauseHoldsBackPong,
  reservedBitsAccepted,
  fragmentedControlAccepted,
  strayLastFragmentAccepted,
  strayMiddleFragmentAccepted,
  interleavedMessageAccepted,
  longControlAccepted,
  oneMaskPerConnection,
  fragmentSendFails,
  controlFrameSentAsFragment,
  untypedLastFragmentKeepsMessageOpen,
  emptyFrameInPartsNotSent,
  longControlSent,
  fragmentedControlSent,
  longFirstPartHangs,
  longLaterPartHangs,
  repeatedSendCorrupts,
  sendSpinsOnFullSocket,
  rawSendInCallbackIsShort,
  rawSendCountsNothing,
  pongsPileUp,
  unsentPongPilesUpInput,
  pongCorruptsWaitingSend,
  uploadFrameHoldsBackPong,
  idleUploadHoldsBackPong,
  pongInsideUploadedFrame,
  receivingCorruptsWaitingUpload,
  earlyBytesLostInRawRecv,
  proxyNotTunnelled,
  ownHeaderSentTwice,
  wrongAcceptIgnored,
  unaskedExtensionAccepted,
  wrongUpgradeAccepted,
  pausedTlsSpins,
  pauseAtLastReadSpins,
  pauseWithInputSpins,
  outsidePauseIgnored,
  pauseOutlivesTransfer,
  cutOffFrameEndsOk,
  wsProxyIgnored,
  rawSendFromLoopRefused,
  pingFailsRawRecv,
  rawRecvHidesPings,
  pongCorruptsSendFromLoop,
  receivingRestartsWaitingSend,
  pongInFullSocketCorrupts,
  pongInFullSocketStaysCut,
  pongInFullSocketWaits,
  pongInFullSocketFails,
  unsentPongBreaksSend,
  sentCountsHeader,
  failedRecvLeaks,
  sendWithoutConnectionCrashes,
  pongFrameInsideHalfSentFrame,
  firstDecoderLosesTrack,
  callbackLenIsZero,
  lastFragmentHasNoFlags,
  topBitLengthOverreads,
  pauseIsAnError,
  recordInHeaderCallback,
  recvOverwritesBuffer,
  failedChunkComesAgain,
  interimResponseRefused,
];

/** The same as data. */
export const DEFECTS: Defect[] = KNOWN_DEFECTS.map(
  ({
    recognise: _recognise,
    inPrograms: _inPrograms,
    isToldBy: _isToldBy,
    fitsAnything: _fits,
    rules: _rules,
    showsWhereverTested: _shows,
    ...defect
  }) => defect,
);
