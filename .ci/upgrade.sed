# The steps of the changelog's newest section, as they apply to the programs in the last release's docs.

# Delete `.blinded()`.
s/\.blinded()//

# A public key's writers return a `Result`.
s/\(public_key()\.to_pem(Format::Pkcs8)\);/\1?;/

# To sign or encrypt with a short key, widen its limits.
/^# Padding, and its oracles/,$ s/from_primes(\(.*\))\.unwrap/from_primes_within(\1, ffa::rsa::Limits::NONE).unwrap/

# Replace a product of residues that may be empty with a `fold` from 1.
s/\[x; 0\]\.iter()\.product()/[x; 0].iter().fold(field.residue(\&FZ256::ONE), |product, x| product * x)/
