from rejoinder.client.transport import Resource


class Flows(Resource):
    pass
