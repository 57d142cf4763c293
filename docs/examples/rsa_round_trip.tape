( An RSA round trip, with the primes 2^127 - 1 and 2^89 - 1 and e = 65537.
  Run: ffacalc 256 --file rsa_round_trip.tape )

( Encrypt: the message to the power e, modulo n. )
.C0FFEE
.10001
.7FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF .1FFFFFFFFFFFFFFFFFFFFFF * _
X
[encrypted: ] "#

( Decrypt: d is the inverse of e modulo (p - 1)(q - 1). )
.10001
.7FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFE .1FFFFFFFFFFFFFFFFFFFFFE * _
I
.7FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF .1FFFFFFFFFFFFFFFFFFFFFF * _
X
[decrypted: ] #
