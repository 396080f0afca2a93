"""A pymodbus bias board whose read-back follows its setpoints. Usage: modbus-server.py tcp|rtu PORT."""

import asyncio
import logging
import sys

from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.server import StartAsyncSerialServer, StartAsyncTcpServer
from pymodbus.transaction import ModbusRtuFramer


class Reported(ModbusSequentialDataBlock):
    def __init__(self, name):
        super().__init__(0, [0] * 8)
        self.name = name

    def setValues(self, address, values):
        super().setValues(address, values)
        print(self.name, *map(int, self.values[:3]), flush=True)


async def main(kind, port):
    registers = Reported("registers")
    unit = ModbusSlaveContext(hr=registers, ir=registers, co=Reported("coils"), zero_mode=True)
    context = ModbusServerContext(slaves={7: unit}, single=False)
    if kind == "tcp":
        server = await StartAsyncTcpServer(context=context, address=("127.0.0.1", int(port)), defer_start=True)
        serving = asyncio.create_task(server.serve_forever())
        await server.serving
        print("ready", server.server.sockets[0].getsockname()[1], flush=True)
        await serving
    else:
        server = await StartAsyncSerialServer(context=context, framer=ModbusRtuFramer, port=port, defer_start=True)
        await server.start()
        print("ready", flush=True)
        await server.serve_forever()


logging.disable(logging.ERROR)  # it logs every client that leaves as an error
asyncio.run(main(*sys.argv[1:]))
