"""An SMTP server on loopback that asks for TLS and a login. It prints each letter as a line of JSON.

Usage: mailserver.py PORT starttls|tls CERTIFICATE PASSWORD HABIT
"""
import asyncio
import email
import email.policy
import json
import ssl
import sys

from aiosmtpd.smtp import SMTP, AuthResult

port, security, certificate, password, habit = sys.argv[1:]


class Handler:
    async def handle_RCPT(self, server, session, envelope, address, options):
        if address.startswith("gone@"):
            return f"550 5.1.1 <{address}>: no such user"
        if habit == "hang-before":
            print("hanging", flush=True)
            await asyncio.Future()
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        if habit == "full":
            return "452 4.3.1 The disk is full"
        message = email.message_from_bytes(envelope.content, policy=email.policy.default)
        print(json.dumps({
            "to": envelope.rcpt_tos,
            "headers": {name: str(value) for name, value in message.items()},
            "text": message.get_body(["plain"]).get_content(),
            "html": message.get_body(["html"]).get_content(),
            "images": [part["Content-ID"] for part in message.walk() if part.get_content_maintype() == "image"],
        }), flush=True)
        if habit == "hang-after":
            print("hanging", flush=True)
            await asyncio.Future()
        return "250 OK"


def authenticate(server, session, envelope, mechanism, login):
    return AuthResult(success=login.password.decode() == password, handled=False, message=None)


async def main():
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    context.load_cert_chain(certificate)
    upgrade = security == "starttls"
    server = await asyncio.get_running_loop().create_server(
        lambda: SMTP(Handler(), hostname="localhost", tls_context=context if upgrade else None, require_starttls=upgrade,
                     authenticator=authenticate, auth_required=True, auth_require_tls=upgrade),
        "127.0.0.1", int(port), ssl=None if upgrade else context)
    print("listening", flush=True)
    await server.serve_forever()


asyncio.run(main())
