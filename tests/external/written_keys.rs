//! What `ffacalc` writes, read by OpenSSL, `ssh-keygen` and Python.

use crate::openssl::shell;

/// Runs a script in an empty folder but for `key`, with `$f` as `ffacalc`.
fn with_key(folder: &str, script: &str) -> Vec<u8> {
    let start = format!("rm -f ./*; cat > key; chmod 600 key; f={}", env!("CARGO_BIN_EXE_ffacalc"));
    shell(folder, &format!("{start}\n{script}"), include_bytes!("../data/rsa2048.pem"))
}

pub fn openssl_and_ssh_keygen_read_them() {
    with_key(
        "written",
        "openssl pkey -in key -pubout > public; $f rsa export --key key | cmp - public
         openssl pkey -in key -pubout -outform DER > public; $f rsa export --key key --to der | cmp - public
         $f rsa export --key key --private --to der | openssl pkey -inform DER | cmp - key

         ssh-keygen -y -f key > line; $f rsa export --key key --to ssh | cmp - line
         $f rsa export --key key --private --to ssh --out id; ssh-keygen -y -f id | cmp - line
         ssh-keygen -q -c -C 'a comment' -f id; ssh-keygen -y -f id > line
         $f rsa export --key id --to ssh | cmp - line
         $f rsa export --key id --private --to ssh --out again; ssh-keygen -y -f again | cmp - line
         ssh-keygen -q -p -N '' -m PKCS8 -f again; cmp again key

         printf 'caf\\351 au lait\\r\\n' > saved; printf 'caf\\351 au lait\\n' > clean
         $f rsa keygen --bits 2048 --password-file saved --out new
         openssl asn1parse -in new > listing
         for part in PBKDF2 :0927C0 hmacWithSHA256 aes-256-cbc; do grep $part listing; done
         openssl pkey -check -in new -passin file:clean | sed /valid/d > opened
         $f rsa export --private --key new --password-file saved --unencrypted | cmp - opened
         $f rsa export --private --key key --password-file saved --to der --out locked
         openssl pkcs8 -inform DER -in locked -passin file:clean | cmp - key

         openssl pkey -aes256 -in key -passout file:saved -out FILE
         $f rsa export --key FILE --password-file saved 2> message || cp saved PASSWORD-FILE
         $(cut -d '`' -f 2 message) -passout file:clean
         $f rsa export --private --key NEW --password-file saved --unencrypted | cmp - key",
    );
}

/// `cryptography` checks that the numbers agree when it makes a key of them.
const READ_JWK: &str = "
import base64, hashlib, json, sys
from cryptography.hazmat.primitives import serialization as s
from cryptography.hazmat.primitives.asymmetric import rsa
jwk = json.load(sys.stdin)
n, e, d, p, q, dp, dq, qi = (int.from_bytes(base64.urlsafe_b64decode(jwk[name] + '=='), 'big') for name in 'n e d p q dp dq qi'.split())
key = rsa.RSAPrivateNumbers(p, q, d, dp, dq, qi, rsa.RSAPublicNumbers(e, n)).private_key()
members = json.dumps({name: jwk[name] for name in ['kty', 'n', 'e']}, sort_keys=True, separators=(',', ':'))
assert jwk['kid'] + '=' == base64.urlsafe_b64encode(hashlib.sha256(members.encode()).digest()).decode()
sys.stdout.buffer.write(key.private_bytes(s.Encoding.PEM, s.PrivateFormat.PKCS8, s.NoEncryption()))
";

pub fn python_reads_web_keys() {
    let python = crate::rejection::python().unwrap();
    let export = "$f rsa export --key key --private --to jwk";
    with_key("web", &format!("{export} | {python} -c \"{READ_JWK}\" | cmp - key"));
}
